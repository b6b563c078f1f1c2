#!/bin/sh
# Writes what note.tex takes in, checks the note, and compiles it.
set -e
names='p_l=\nu_L,p_r=\nu_R'
rca54sym export --file results.txt --fragment --width twocolumn --names "$names" -o results.tex
rca54sym explain 'C(2m)' --format latex --width twocolumn --names "$names" -o appendix.tex
rca54sym plot profile -o profile.pdf
rca54sym check --file note.tex
pdflatex -interaction=batchmode note && pdflatex -interaction=batchmode note
