(primitives "mine.py")
(fingerprints
  (Six-Point "16c233de6d1e"))
(contact
  (Mul 2 Six-Point))
(race
  0)
