from gpgammon.primitives import Primitives
primitives = Primitives(extends="paper")
