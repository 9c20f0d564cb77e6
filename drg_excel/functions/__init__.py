"""The worksheet functions. `declaring.declare.FUNCTIONS` imports each group when it is first needed."""
