title: Erratic Extremism causes Dynamic Consensus
author: the maintainers of this edition, after the paper by Dmitry Rabinovich and Alfred M. Bruckstein
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, .cache, _build, docs, tests, README.md, "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  # tools/build.py reruns the notebooks first, in parallel and with the summary pages last.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  local_extensions:
    verdict_boxes: tools
  config:
    # Figures keep the paper's numbers, which their captions carry.
    numfig: false
    bibtex_reference_style: author_year
    nb_render_markdown_format: myst
    html_static_path: [book/_static]
    html_css_files: [book.css]
