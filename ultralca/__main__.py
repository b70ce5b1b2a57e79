from ultralca.cli.main import main

main()
