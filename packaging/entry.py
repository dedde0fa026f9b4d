"""What the stand-alone application runs."""

import multiprocessing

if __name__ == "__main__":
    multiprocessing.freeze_support()  # The worker is this same program.

    from nestchart.cli.main import main

    main()
