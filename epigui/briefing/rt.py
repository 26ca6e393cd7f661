"""What a briefing says of Rt."""

from epigui.briefing.content import Illustration, Illustrations, Paragraph, Part, section
from epigui.briefing.phrases import sentences
from epigui.charts.plots.rt_plot import rt_plot
from epigui.fitting.rt.estimate import RtEstimate
from epigui.fitting.rt.timing import mean_days


def rt_answer(rt: RtEstimate | None) -> list[Paragraph]:
    """Gives the line for page one."""
    if rt is None or rt.latest is None:
        return []
    text = f"Each case now infects about {rt.latest.text('others', '90 %: ')}, so {rt.trend}."
    return [Paragraph(text, lead="Rt.")]


def rt_section(rt: RtEstimate | None, height: float) -> list[Part]:
    if rt is None or rt.days.size == 0:
        return []
    text = sentences(
        "" if rt.latest else rt.remark,
        "Rt is the number of people whom a case would infect if things stayed as on that day. Above 1, the "
        "outbreak grows",
        f"It assumes about {mean_days(rt.timing.generation):.0f} days from one infection to the next, and that a "
        "steady share of the cases is reported",
        "The last days' infections have hardly been reported yet, so their Rt is carried on from the days before",
    )
    chart = Illustration(rt_plot(rt, "Reproduction number Rt"))
    return section("Is it growing?", [Illustrations([chart], height), Paragraph(text)])
