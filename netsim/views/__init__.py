"""Tables, figures and pages. Matplotlib is imported only when something is drawn."""
