"""The ε-box archive, and the archive that keeps its ε at a wanted size."""

# Programs and pickles name `thinning`, which a release had here.
__path__.append(f"{__path__[0]}/../_moved/archives")
