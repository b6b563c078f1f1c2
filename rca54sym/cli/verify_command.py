"""`rca54sym verify`: the paper's claims, or a certificate."""

from __future__ import annotations

from argparse import Namespace

from rca54sym.cli.options import print_json
from rca54sym.printing.table import hanging


def run(options: Namespace) -> int:
    if options.certificate is not None:
        return _verify_certificate(options)
    from rca54sym.paper.report import verify

    report = verify(options.ids)
    if options.json:
        print_json(report.as_json())
    else:
        print(report.as_text(full=bool(options.ids)))
    return int(any(claim.status == "failed" for claim in report))


def _verify_certificate(options: Namespace) -> int:
    from rca54sym.model.derivation.certificate import Certificate

    if options.ids:
        raise ValueError("give claim ids or --certificate, but not both.")
    certificate = Certificate.load(options.certificate)
    flaw, dimension = certificate.flaw(), max(certificate.dimensions)
    if options.json:
        print_json(
            {
                "status": "invalid" if flaw else "valid",
                "reason": flaw,
                "rule": certificate.rule,
                "dimension": dimension,
            }
        )
    elif flaw:
        print(f"invalid: {flaw}")
    else:
        finding = (
            f"under rule {certificate.rule}, the smallest time state of this state has dimension "
            f"{dimension}, and this one is right for words of every length"
        )
        print(hanging("valid: ", finding))
    return int(bool(flaw))
