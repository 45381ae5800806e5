using Hangfire.Server;
using Hangfire.States;

namespace Behalf;

/// <summary>Fails a job whose actor is gone once, whatever <c>AutomaticRetry</c> the job has.</summary>
/// <remarks>Overruling AutomaticRetry afterwards would leave a retry that never happened in the job's history and in the log.</remarks>
internal sealed class NoRetryFilter : IElectStateFilter
{
    private const string RetryCount = "RetryCount";
    private const int UsedUp = int.MaxValue - 1;

    /// <summary>AutomaticRetry adds one to this count and finds no attempts left.</summary>
    public static void UseUpAttempts(PerformContext context) => context.SetJobParameter(RetryCount, UsedUp);

    /// <summary>Gives the attempts back once AutomaticRetry has decided, for the day when the job is requeued.</summary>
    public void OnStateElection(ElectStateContext context)
    {
        if (context.CandidateState is FailedState or DeletedState
            && context.TraversedStates.Append(context.CandidateState).Any(state => state is FailedState { Exception: UnresolvedActorException })
            && context.GetJobParameter<int>(RetryCount) == UsedUp)
        {
            context.SetJobParameter(RetryCount, 0);
        }
    }
}
