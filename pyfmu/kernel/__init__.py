"""A system as compiled C: code generation, the stiff stepper, the build cache and the binding."""
