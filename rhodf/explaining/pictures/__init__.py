"""Diagrams of the hierarchy and of explanations, as Mermaid or Graphviz text."""
