using System.Globalization;
using Behalf.Hangfire.Jobs;
using Hangfire;
using Hangfire.Client;
using Hangfire.Common;
using Hangfire.States;
using Hangfire.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.Hangfire.EntityFrameworkCore.Relaying;

/// <summary>One host's Hangfire, as the outbox sees it.</summary>
internal sealed class JobQueue(IServiceProvider services)
{
    private volatile bool _hasTriedSetUp;

    /// <summary>The storage that <c>UseBehalf</c> was chained onto.</summary>
    public JobStorage? TiedStorage { get; set; }

    private JobStorage Storage
    {
        get
        {
            // This runs the app's configuration if nothing has yet, and that may tie a storage.
            _ = services.GetService<IGlobalConfiguration>();
            return TiedStorage ?? services.GetService<JobStorage>() ?? JobStorage.Current;
        }
    }

    /// <summary>Runs the app's Hangfire configuration, which decides how a job's arguments are written.</summary>
    public void SetUp()
    {
        if (_hasTriedSetUp)
        {
            return;
        }

        try
        {
            _ = services.GetService<IGlobalConfiguration>();
        }
        catch (Exception)
        {
            // Some storages connect when they are made. The job must be saved all the same, and each attempt to hand
            // it over runs the configuration again and logs its failure.
        }

        _hasTriedSetUp = true;
    }

    /// <summary>Creates the job in Hangfire. The caller runs as nobody, so that the stored stamp stays.</summary>
    public void Add(OutboxRecord row)
    {
        JobStorage storage = Storage;
        _ = JobHost.Of(storage);
        Job job = InvocationData.DeserializePayload(row.Invocation).DeserializeJob();
        IState state = row.RunAt is { } due ? new ScheduledState(due) : new EnqueuedState();
        Dictionary<string, object> parameters = row.Stamp is null
            ? []
            : new() { [StoredJob.StampParameter] = row.Stamp };

        // Hangfire runs a job in the culture in which it was created.
        CultureInfo.CurrentCulture = CultureNamed(row.Culture);
        CultureInfo.CurrentUICulture = CultureNamed(row.UICulture);

        var outcome = new Outcome();
        var filters = new JobFilterProviderCollection(
            new JobFilterCollection { { outcome, int.MinValue } },
            services.GetService<IJobFilterProvider>() ?? JobFilterProviders.Providers);
        using IStorageConnection connection = storage.GetConnection();
        BackgroundJob? created =
            new BackgroundJobFactory(filters).Create(new(storage, connection, job, state, parameters));
        if (created is null && !outcome.WasCanceled)
        {
            throw new InvalidOperationException(
                "Hangfire did not create the job, and no filter canceled it.", outcome.Failure);
        }
    }

    /// <summary>Tells a storage that is down from a job that it will not take.</summary>
    public bool IsReachable()
    {
        try
        {
            using IStorageConnection connection = Storage.GetConnection();
            connection.GetAllEntriesFromHash("behalf:outbox");
            return true;
        }
        catch (Exception)
        {
            return false;
        }
    }

    // The job may have been saved on a machine that knows other cultures.
    private static CultureInfo CultureNamed(string name)
    {
        try
        {
            return CultureInfo.GetCultureInfo(name);
        }
        catch (CultureNotFoundException)
        {
            return CultureInfo.InvariantCulture;
        }
    }

    /// <summary>
    /// Hangfire answers alike where a filter cancels a job, which is meant, and where one swallows a failure.
    /// </summary>
    private sealed class Outcome : IClientFilter
    {
        public bool WasCanceled { get; private set; }

        public Exception? Failure { get; private set; }

        public void OnCreating(CreatingContext context)
        {
        }

        public void OnCreated(CreatedContext context) => (WasCanceled, Failure) = (context.Canceled, context.Exception);
    }
}
