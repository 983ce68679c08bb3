project:
  output-dir: _docs

website:
  title: "gramind"
  site-url: "/"
  description: "Unsupervised grammar induction: a book whose chapters run, and the package that it exports"
  repo-branch: main
  repo-url: ""

format-links:
  - html
  - format: commonmark
    text: Markdown
