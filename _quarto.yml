project:
  type: website
  output-dir: _site
  render:
    - "nbs/**/*.ipynb"

execute:
  enabled: false

website:
  title: gramind
  search: true
  sidebar:
    contents:
      - nbs/index.ipynb
      - section: Guide
        contents: ["nbs/guide/*.ipynb"]
      - section: 1. Preliminaries
        contents:
          - nbs/1_preliminaries/00_overview.ipynb
          - section: Data
            contents: ["nbs/1_preliminaries/data/*.ipynb"]
          - section: The kernel
            contents: ["nbs/1_preliminaries/kernel/*.ipynb"]
          - section: Grammars
            contents: ["nbs/1_preliminaries/grammars/*.ipynb"]
          - section: Learning
            contents: ["nbs/1_preliminaries/learning/*.ipynb"]
          - section: Evaluation
            contents: ["nbs/1_preliminaries/evaluation/*.ipynb"]
          - nbs/1_preliminaries/9*.ipynb
      - section: 2. PCFG-BCL
        contents: ["nbs/2_bcl/*.ipynb"]
      - section: 3. Unambiguity
        contents: ["nbs/3_unambiguity/*.ipynb"]
      - section: 4. Curricula
        contents: ["nbs/4_curricula/*.ipynb"]
      - section: 5. Scalable VB
        contents: ["nbs/5_scalable_vb/*.ipynb"]
      - section: 6. Heads
        contents: ["nbs/6_heads/*.ipynb"]
      - section: 7. Priors
        contents: ["nbs/7_priors/*.ipynb"]
      - section: 8. Phrases
        contents: ["nbs/8_phrases/*.ipynb"]
      - section: The interface
        contents: ["nbs/interface/*.ipynb"]
      - section: Appendix
        contents: ["nbs/appendix/*.ipynb"]
