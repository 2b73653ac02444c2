"""What a reader sees for a harvest rule."""

from grilse.language.speaker import Speaker


def rule_name(rule: str, is_default: bool, size_classes: bool, speaker: Speaker) -> str:
    """A user's rule, or a default that was changed, goes by its name in the config."""
    if not is_default:
        return rule
    say = speaker.say
    young = say("As advised, small fish only") if size_classes else say("As advised, 1SW only")
    return {
        "no_fishing": say("No fishing"),
        "as_lately": say("Fishing as lately"),
        "catch_and_release": say("Catch and release"),
        "advised": say("As advised"),
        "advised_1sw_only": young,
        "whole_surplus": say("The whole surplus"),
        "msy_rate": say("The MSY rate"),
    }[rule]
