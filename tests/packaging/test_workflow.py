import yaml

from tests.support import ROOT


def test_the_old_c_library_comes_from_a_container_and_not_from_a_runner_that_will_retire():
    text = (ROOT / ".github" / "workflows" / "package.yml").read_text(encoding="utf-8")
    job = yaml.safe_load(text)["jobs"]["package"]
    builds = {each["system"]: each for each in job["strategy"]["matrix"]["include"]}
    assert [each["runner"] for each in builds.values() if not each["runner"].endswith("-latest")] == []
    assert job["container"] == "${{ matrix.container }}"
    assert builds["linux"]["container"] == "ubuntu:22.04"
    assert "glibc 2.35" in (ROOT / "docs" / "how-to" / "packaging.md").read_text(encoding="utf-8")
