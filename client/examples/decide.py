"""Asks the esmd at the address given about a PDN CONNECTIVITY REQUEST for the APN "nowhere"."""

import sys

import grpc
from esm.v1 import decision_pb2, decision_pb2_grpc

pdu = bytes.fromhex("0201d011280807") + b"nowhere"
request = decision_pb2.DecideRequest(imsi="001010000000001", nas_pdu=pdu)
with grpc.insecure_channel(sys.argv[1]) as channel:
    answer = decision_pb2_grpc.RejectPolicyServiceStub(channel).Decide(request, timeout=10)
print(decision_pb2.Verdict.Name(answer.verdict), answer.esm_cause, answer.esm_message.hex())
