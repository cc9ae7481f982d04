from habitcourse.cli import main

raise SystemExit(main())
