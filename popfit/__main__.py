"""`python -m popfit`, for machines that won't start popfit.exe."""

from popfit.cli import main

if __name__ == "__main__":
    main()
