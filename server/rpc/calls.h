// The calls of RejectPolicyService, as state machines on a worker's completion queue.
#pragma once

#include "esm/v1/decision.grpc.pb.h"
#include "server/rpc/worker.h"

namespace esm::server {

// Every method takes and gives bytes.
using DecisionService = v1::RejectPolicyService::WithRawMethod_Decide<
    v1::RejectPolicyService::WithRawMethod_DecideStream<
        v1::RejectPolicyService::WithRawMethod_ClearBackOff<
            v1::RejectPolicyService::WithRawMethod_ShedConnection<
                v1::RejectPolicyService::WithRawMethod_DecideMobility<
                    v1::RejectPolicyService::Service>>>>>;

// Has `worker` take calls of every method until the server shuts down. Call it before the worker
// starts.
void AwaitCalls(DecisionService& service, Worker& worker);

}  // namespace esm::server
