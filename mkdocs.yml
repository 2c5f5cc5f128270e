site_name: cglseq
site_description: Proved-optimal coil sequencing for galvanizing lines
# Pages link to one another as files, and nothing is fetched, so the site opens with no network.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 3
extra_css: [manual.css]

hooks: [scripts/site_hooks.py]
watch: [python, README.md, CONTRIBUTING.md]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            allow_inspection: false
            docstring_style: google
            filters: public
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_heading: true
            show_source: false
            show_submodules: false
            heading_level: 1

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 2

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

# The hook adds the API reference, with a page for each public module.
nav:
  - index.md
  - install.md
  - Sequencing:
      - planning-a-day.md
      - command-line.md
      - sequencing.md
      - files.md
      - constraints.md
      - rules.md
      - day-rules.md
      - reports.md
      - campaigns.md
      - infeasible-day.md
      - batches.md
  - Upstream of the line:
      - torpedo.md
      - casting.md
      - jobshop.md
  - Methods:
      - solver.md
      - constrained-solver.md
      - published-methods.md
      - feasibility.md
      - benchmarks.md
  - The project:
      - glossary.md
      - architecture.md
      - CONTRIBUTING.md
      - instances/index.md
