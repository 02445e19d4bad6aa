"""Run a study on SCOOP: python -m scoop [scoop's options] scripts/sweep.py STUDY.toml --out DIR

SCOOP exits 0 whatever happens here, so ask `deap-emo status DIR` whether the study is complete.
"""

from deap_emo.cli.sweep import main

if __name__ == "__main__":
    main()
