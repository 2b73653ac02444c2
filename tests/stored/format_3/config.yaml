# The settings that most rivers need. As it stands, this runs the simulated river.
# README.md, beside this file, lists every other key. A key that is left out has its default.

raw: raw/demo               # The folder with your tables
river: null                 # The river's name, for the report
author: null
conservation_limit: null    # In eggs. With null, the advice estimates one.
first_smolt_year: null      # To leave out early years, such as those with stocking
size_classes: false         # true if the fish are classed as small, medium and large

advice:
  probability: 0.75         # The chance with which an advised catch must meet the limit

# These are used only where your tables do not give them. The figures are for French rivers.
fallback:
  smolt_age: null           # The usual age of smolts, in years
  eggs_1sw: 3500            # Eggs per female
  eggs_2sw: 6900
  female_share_1sw: 0.45    # The share of females among the returning fish
  female_share_2sw: 0.8
