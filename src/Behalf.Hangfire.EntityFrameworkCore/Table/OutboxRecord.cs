using Behalf.EntityFrameworkCore.Model;

namespace Behalf;

/// <summary>A job that waits to be handed to Hangfire. Its columns are a stored format.</summary>
/// <remarks>
/// It is open and virtual because an app that uses proxies must be able to derive from every entity type.
/// </remarks>
internal class OutboxRecord : TrailingRow
{
    public const int CurrentVersion = 1;

    public virtual long Id { get; set; }

    public virtual int Version { get; set; }

    public virtual DateTime CreatedAt { get; set; }

    /// <summary>The method and its arguments, in Hangfire's own form.</summary>
    public virtual string Invocation { get; set; } = "";

    /// <summary>Whom the job runs as, or null for nobody.</summary>
    public virtual string? Stamp { get; set; }

    public virtual string Culture { get; set; } = "";

    public virtual string UICulture { get; set; } = "";

    /// <summary>When the job is due, or null for at once.</summary>
    public virtual DateTime? RunAt { get; set; }

    public virtual int Failures { get; set; }

    /// <summary>The claim of the process that is handing the job over.</summary>
    public virtual Guid? HeldBy { get; set; }

    /// <summary>When that claim lapses, or when a job that has failed may be tried again.</summary>
    public virtual DateTime? HeldUntil { get; set; }
}
