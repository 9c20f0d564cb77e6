"""The worksheet functions. `declaring.declare.FUNCTIONS` imports each module when it is first needed."""
