from fitrel.cli.app import main

main()
