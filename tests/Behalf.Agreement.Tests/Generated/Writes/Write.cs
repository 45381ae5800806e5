namespace Behalf.Agreement.Tests.Generated;

internal enum Act
{
    Create,
    Update,
    Delete,
}

/// <summary>How a row gets into the context.</summary>
internal enum Way
{
    /// <summary>By a query, as system. A new row is given its parent as an object.</summary>
    Loaded,

    /// <summary>By a query, as the caller.</summary>
    LoadedByCaller,

    /// <summary>Attached with only its key. A new row is given its parent as a foreign key.</summary>
    Stub,

    /// <summary>Attached with all its values, of which some may be false, as in a stale or a forged object.</summary>
    Forged,

    /// <summary>By <c>Update(copy)</c>, which writes every column.</summary>
    Posted,
}

internal enum BulkCall
{
    ExecuteUpdate,
    ExecuteDelete,
    UpdateEach,
    DeleteEach,
}

/// <summary>What a write does to one row.</summary>
internal sealed record Step(Act Act, Way Way, Type Type, int Id)
{
    public Kind Kind => Kind.Of(Type);

    /// <summary>What the object holds when it is attached.</summary>
    public Dictionary<string, object?> Claimed { get; init; } = [];

    /// <summary>What is then assigned.</summary>
    public Dictionary<string, object?> Values { get; init; } = [];

    /// <summary>The row that becomes its parent.</summary>
    public int? ParentId { get; init; }

    /// <summary>The descendants that are loaded with a row that is to be deleted.</summary>
    public RowState[] AlsoLoaded { get; init; } = [];

    public override string ToString() =>
        $"{Act} {Type.Name} {Id}, {Way}, parent {ParentId}: [{Fields.Describe(Values)}]"
        + (Claimed.Count > 0 ? $" claiming [{Fields.Describe(Claimed)}]" : "")
        + string.Concat(AlsoLoaded.Select(row => $" with {row.Kind} {row.Id}"));
}

/// <summary>A call on all rows of one size. An update sets one field.</summary>
internal sealed record BulkWrite(BulkCall Call, Kind Kind, int Size, string Field, object? Value)
{
    public bool Deletes => Call is BulkCall.ExecuteDelete or BulkCall.DeleteEach;

    public bool IsOneStatement => Call is BulkCall.ExecuteUpdate or BulkCall.ExecuteDelete;
}

/// <summary>The settings of the context that makes a write.</summary>
internal sealed record SaveOptions(bool Async, bool InTransaction, bool Savepoints, AutoTransactionBehavior AutoTransaction)
{
    public static readonly SaveOptions Default = new(false, false, true, AutoTransactionBehavior.WhenNeeded);

    public static SaveOptions Roll(Dice dice) =>
        new(dice.Chance(50), dice.Chance(30), dice.Chance(60), dice.Pick<AutoTransactionBehavior>());
}

/// <summary>One save or one bulk call. The steps of a bulk call are the rows that it should reach.</summary>
internal sealed record Write(Caller Caller, List<Step> Steps, SaveOptions Options, BulkWrite? Bulk = null)
{
    public override string ToString() =>
        $"as {Caller}, {Options} {Bulk}" + string.Concat(Steps.Select(step => $"\n    {step}"));
}
