"""What only several documents can say: physical parts, their failures, assemblies, corrections."""
