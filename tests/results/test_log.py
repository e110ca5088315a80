from benchmark.errors import install_hint
from benchmark.results.log import skip_summary
from tests.helpers import tiny


def test_many_skips_make_one_short_line_that_keeps_the_install_command():
    skipped = [{"what": f"Net {n}", "reason": f"it needs torch for part {n}. {install_hint('deep')}"} for n in range(9)]
    assert skip_summary(skipped) == (
        'Net 0 and 8 more. Some need pip install ".[deep]". --verbose and the report say why.'
    )


def test_the_reasons_come_on_request(cli, tmp_path):
    names = ["mdm", "cca", "xdawn-lda", "bendr-probe", "bendr-lr", "bendr-fine-tuned"]
    options = ["--dataset", tiny(tmp_path), "--out", tmp_path / "out", "--jobs", 1, "--no-report"]
    short, long = (cli("run", *names, *options, *more).err for more in ([], ["--verbose"]))
    assert short.count("Skipped") == 1
    assert "give ssvep trials" not in short
    assert "give ssvep trials" in long
