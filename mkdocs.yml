site_name: fitrel
site_description: Reliability estimates with honest intervals, from the records people already have
site_dir: build/manual
# Pages link to files, so the site also opens from a folder.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: mkdocs
  # It would be loaded from another host.
  highlightjs: false
  navigation_depth: 3

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
            show_attribute_values: false
            filters: ["!^_"]

nav:
  - Home: index.md
  - Start:
      - start/install.md
      - start/tutorial.md
      - start/reading-a-report.md
      - start/glossary.md
  - Guides:
      - guides/release.md
      - guides/growth.md
      - guides/trackers.md
      - guides/test-logs.md
      - guides/qa-workbooks.md
      - guides/release-gate.md
      - guides/life.md
      - guides/fleet.md
      - guides/claims.md
      - guides/release-risk.md
      - guides/system.md
      - guides/coverage.md
      - guides/plan.md
      - guides/page.md
  - Reference:
      - reference/commands.md
      - Python:
          - reference/python/index.md
          - reference/python/release.md
          - reference/python/growth.md
          - reference/python/life.md
          - reference/python/fleet.md
          - reference/python/claims.md
          - reference/python/system.md
          - reference/python/coverage.md
          - reference/python/plan.md
      - JSON:
          - reference/json/index.md
          - reference/json/release.md
          - reference/json/growth.md
          - reference/json/life.md
          - reference/json/fleet.md
          - reference/json/claims.md
          - reference/json/system.md
          - reference/json/coverage.md
          - reference/json/plan.md
      - Input files:
          - reference/input-files/index.md
          - reference/input-files/release.md
          - reference/input-files/growth.md
          - reference/input-files/life.md
          - reference/input-files/fleet.md
          - reference/input-files/claims.md
          - reference/input-files/coverage.md
          - reference/input-files/plan.md
      - reference/fetch.md
      - reference/system-models.md
      - reference/outputs.md
      - reference/limits.md
      - reference/datasets.md
  - Methods:
      - methods/release.md
      - methods/growth.md
      - methods/life.md
      - methods/fleet.md
      - methods/claims.md
      - methods/system.md
      - methods/coverage.md
      - methods/plan.md
  - Validation:
      - validation/index.md
      - validation/release.md
      - validation/growth.md
      - validation/life.md
      - validation/fleet.md
      - validation/claims.md
      - validation/system.md
      - validation/coverage.md
      - validation/plan.md
      - validation/reading.md
      - validation/fetch.md
  - Project:
      - project/architecture.md
      - project/contributing.md
