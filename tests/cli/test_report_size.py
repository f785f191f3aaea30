"""The report of the flagship study is small enough to send by mail."""


def test_the_flagship_fits_in_five_megabytes_without_thinning(dyncheck):
    dyncheck("sweep", "flagship", "-o", "r.h5")
    dyncheck("report", "r.h5", "-o", "r.html")
    text = (dyncheck.folder / "r.html").read_bytes()
    assert len(text) < 5_000_000 and b'class="notice"' not in text
