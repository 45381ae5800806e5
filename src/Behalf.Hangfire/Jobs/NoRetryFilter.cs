using Hangfire.States;

namespace Behalf;

/// <summary>Takes back the retry that Hangfire scheduled for a job whose actor is gone.</summary>
internal sealed class NoRetryFilter : IElectStateFilter
{
    public void OnStateElection(ElectStateContext context)
    {
        if (context.TraversedStates.Append(context.CandidateState).OfType<FailedState>().FirstOrDefault(failed => failed.Exception is JobActorException) is { } failure)
        {
            context.CandidateState = new FailedState(failure.Exception) { Reason = failure.Exception.Message };
        }
    }
}
