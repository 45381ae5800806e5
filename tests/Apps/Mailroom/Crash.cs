using System.Data.Common;
using System.Diagnostics;
using Hangfire.Client;
using Hangfire.States;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace Behalf.TestApps.Mailroom;

/// <summary>The steps of a job on its way from a save to Hangfire, in order.</summary>
public enum Step
{
    DataWritten,
    JobWritten,
    Committed,
    Claimed,
    CreatedInHangfire,
    QueuedInHangfire,
}

/// <summary>Kills this process outright when it comes to a step.</summary>
public sealed class Crash(Step fatal)
    : IDbCommandInterceptor, IDbTransactionInterceptor, IClientFilter, IElectStateFilter
{
    public InterceptionResult<DbDataReader> ReaderExecuting(
        DbCommand command, CommandEventData eventData, InterceptionResult<DbDataReader> result)
    {
        if (command.CommandText.Contains("BehalfJobs", StringComparison.Ordinal))
        {
            Reach(Step.DataWritten);
        }

        return result;
    }

    public InterceptionResult TransactionCommitting(
        DbTransaction transaction, TransactionEventData eventData, InterceptionResult result)
    {
        Reach(Step.JobWritten);
        return result;
    }

    public void TransactionCommitted(DbTransaction transaction, TransactionEndEventData eventData) =>
        Reach(Step.Committed);

    public void OnCreating(CreatingContext context) => Reach(Step.Claimed);

    public void OnStateElection(ElectStateContext context) => Reach(Step.CreatedInHangfire);

    public void OnCreated(CreatedContext context) => Reach(Step.QueuedInHangfire);

    // A sweep may get ahead of the save's own thread.
    private void Reach(Step step)
    {
        if (step >= fatal)
        {
            Console.WriteLine($"Killed at {fatal}");
            Process.GetCurrentProcess().Kill();
            Thread.Sleep(Timeout.Infinite);
        }
    }
}
