"""`rftrack tuning` and RFTRACK_TUNING, which are for developers."""
import os

from harness import rftrack


def tuned(assignments, *arguments, **options):
    return rftrack(*arguments, env={**os.environ, "RFTRACK_TUNING": assignments}, **options)


def test_an_override_changes_a_replay_and_the_printed_list_does_not(walk):
    replay = "replay", walk.capture, "-c", walk.site
    usual = rftrack(*replay).stdout
    changed = tuned("model.shadow_db=-1.2,particles.count=512", *replay)
    assert changed.stdout != usual and len(changed.stdout.splitlines()) > 100
    assert "RFTRACK_TUNING is set" in changed.stderr
    assert tuned(rftrack("tuning").stdout, *replay).stdout == usual


def test_the_list_shows_an_override():
    assert "\nmodel.shadow_db = -1.2 " in tuned("model.shadow_db=-1.2", "tuning").stdout


def test_a_misspelt_name_is_a_wrong_call_with_a_suggestion(walk):
    done = tuned("model.shadow_bd=-1.2", "replay", walk.capture, "-c", walk.site, status=2)
    assert "did you mean 'model.shadow_db'?" in done.stderr and done.stdout == ""
