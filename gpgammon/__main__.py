from gpgammon.cli.app import main

main()
