using System.Data.Common;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>
/// What a database needs where the WHERE of a write reads related rows. Above all, a write that has waited for its row
/// must not land on what it read before the wait. With one writer at a time, nothing is needed.
/// </summary>
internal class InlineTraits
{
    public static InlineTraits None { get; } = new();

    /// <summary>
    /// Whether such a write locks the related rows. It is then used only in a transaction that waits for no lock, and
    /// so cannot deadlock.
    /// </summary>
    public virtual bool LocksRelatedRows => false;

    /// <summary>What the statement begins with. It is a part of that statement, and not one of its own.</summary>
    public virtual string Opening => "";

    /// <summary>The condition, given a test that calls the written row by its table's name.</summary>
    public virtual string Condition(string test, ITable table, ISqlGenerationHelper sql) => $"({test})";

    /// <summary>Whether the statement gave way to another transaction.</summary>
    public virtual bool GaveWay(DbException failure) => false;

    /// <summary>Whether the table is of a kind that never takes the condition.</summary>
    public virtual bool CannotTake(DbException failure) => false;
}
