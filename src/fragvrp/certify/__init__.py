"""The certificate checker. It shares no code with the solver; docs/certificates.md explains it."""

from fragvrp.certify.certificate import ProofFailure
from fragvrp.certify.checker import Verdict, certify

__all__ = ["ProofFailure", "Verdict", "certify"]
