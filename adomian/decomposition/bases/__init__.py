"""What components are made of: x^p log(x)^k, or x^p exp(m x) with a sine or cosine."""
