using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>What every save of one context needs, looked up once.</summary>
internal sealed class SaveServices(DbContext db, IDatabase database)
{
    /// <summary>The provider's own, which checks nothing.</summary>
    public IDatabase Database => database;

    public BehalfOptions Host { get; } = BehalfOptions.Of(db);

    public ModelRules Rules { get; } = ModelRules.Of(db);

    /// <summary>
    /// Null where pins cannot be trusted: on a provider that they are not tested on, or where the app has replaced the service that adds them.
    /// </summary>
    public PinningBatchFactory? Batches { get; } = db.Database.IsSqlite() || db.Database.IsPostgres()
        ? db.GetService<IModificationCommandBatchFactory>() as PinningBatchFactory
        : null;

    public IUpdateAdapterFactory Trackers { get; } = db.GetService<IUpdateAdapterFactory>();
}
