from dawn_service.cli import main

main()
