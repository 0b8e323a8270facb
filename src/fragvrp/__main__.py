from fragvrp.cli import main

raise SystemExit(main())
