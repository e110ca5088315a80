site_name: benchmark
site_description: Find out which EEG decoding method really works better
use_directory_urls: false  # so that site/index.html opens without a server
theme:
  name: readthedocs
  highlightjs: false  # it would come from the network
  navigation_depth: 2
extra_css: [manual.css, highlight.css]
markdown_extensions:
  - codehilite: {guess_lang: false}
hooks: [docs/hooks/reference.py]
exclude_docs: hooks/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - tutorial.md
      - python.md
      - moabb.md
  - Define:
      - pipelines.md
      - steps.md
      - datasets.md
      - own-data.md
      - paradigms.md
      - evaluations.md
      - transfer.md
      - studies.md
      - extending.md
  - Interpret:
      - results.md
      - statistics.md
      - report.md
      - audit.md
      - limits.md
  - Methods:
      - papers.md
      - ssvep.md
      - cvep.md
      - erp.md
      - cleaning.md
      - networks.md
      - bendr.md
      - pretext.md
  - Run:
      - reproduce.md
      - cluster.md
      - performance.md
  - Reference:
      - reference/commands.md
      - reference/keys.md
      - own-data-reference.md
      - reference/python.md
      - architecture.md
