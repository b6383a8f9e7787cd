"""Okabe and Ito's colours, which stay apart for colour-blind readers, and two neutral ones."""

BLUE, ORANGE, GREEN, PURPLE, SKY, RED = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"
INK, GREY = "#1f2933", "#8a94a0"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, GREY)
