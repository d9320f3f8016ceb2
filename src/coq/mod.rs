//! Prints certificates for Coq.
