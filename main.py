"""Start PopGUI: the window, or with a command, the command line."""

import multiprocessing

if __name__ == "__main__":
    multiprocessing.freeze_support()

    from popgui.launch import main

    raise SystemExit(main())
