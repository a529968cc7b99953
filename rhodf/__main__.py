from rhodf.cli.program import main

main()
