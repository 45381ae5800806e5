namespace Behalf.Hangfire.EntityFrameworkCore.Relaying;

internal static class Background
{
    /// <summary>
    /// Starts work that inherits nothing from its caller: no actor, transaction, culture or log scope.
    /// </summary>
    public static Task Run(Func<Task> work)
    {
        using AsyncFlowControl? detached = ExecutionContext.IsFlowSuppressed() ? null : ExecutionContext.SuppressFlow();
        return Task.Run(work);
    }

    /// <returns>False if the host stopped first.</returns>
    public static async Task<bool> WaitAsync(TimeSpan time, CancellationToken stopping)
    {
        await Task.Delay(time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !stopping.IsCancellationRequested;
    }
}
