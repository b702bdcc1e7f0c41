"""Finding plugins, and naming methods with their options."""
