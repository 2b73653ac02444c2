"""What each model makes of a known heritability."""

from matplotlib.figure import Figure

from grilse.figures.style import diagonal, dots, legend_below, needs, nth_look, panels
from grilse.tables.files import Tables
from grilse.tables.labels import ESTIMATES, label


@needs("validation_estimates")
def estimated_h2(tables: Tables) -> Figure:
    rivers = tables["validation_replicates"].query("quantity == 'h2' and compared")
    models = list(rivers.groupby("model"))
    figure, axes = panels(1, len(models), height=3, sharey=True)
    for ax, (model, rows) in zip(axes, models, strict=True):
        for place, (name, estimates) in enumerate(rows.groupby("environment", sort=False)):
            style = nth_look(place, label(name)) | {"marker": "os^"[place]}
            dots(
                ax,
                estimates["h2"] + 0.04 * (place - 1),
                estimates["median"],
                style,
                label=label(name),
            )
        diagonal(ax, 0.25)
        observed = tables["validation_estimates"].query("model == @model")["observed"].iloc[0]
        ax.axhline(observed, color="#D55E00", lw=1, ls="--", label="This river")
        ax.set(title=ESTIMATES[model], xlabel="True h² (simulated)", ylim=(0, 1))
        ax.set_xticks(rows["h2"].unique())
    axes[0].set_ylabel("Estimated h²")
    legend_below(figure)
    return figure
