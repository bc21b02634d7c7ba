"""`python -m popgui`."""

from popgui.launch import main

if __name__ == "__main__":
    raise SystemExit(main())
