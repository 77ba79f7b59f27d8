"""The numerics of continuous-time Markov chains. States are numbers here, and have no names."""
