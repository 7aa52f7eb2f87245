from openbell.cli import main

main()
