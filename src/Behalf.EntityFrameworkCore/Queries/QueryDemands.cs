using Behalf.Decisions;
using Behalf.EntityFrameworkCore.HiddenFields;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Policies;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>What Strict() asks of whoever runs one query. It is gathered while the query is compiled.</summary>
/// <remarks>
/// A query is compiled as it was written, and a second time with masks when an actor first needs them. So whoever may
/// read its fields gets the very SQL that they would get without Strict(), and all other users share one more form.
/// </remarks>
internal sealed class QueryDemands(bool wantsMasks)
{
    private const string ReadRemedy =
        "A query may select it into a member that can hold null. For any other use, keep to the rows where "
        + "CanReadField holds.";

    private const string WriteRemedy = "To let an actor change a field that they cannot read, give it a WritableIf.";

    // EF Core hands the preprocessor nothing of the call that started it, but it compiles on that call's thread.
    [ThreadStatic]
    private static QueryDemands? _current;

    private GuardedField[] _used = [];
    private GuardedField[] _masked = [];
    private GuardedField[] _maskedWithoutRow = [];
    private GuardedField[] _guarded = [];
    private GuardedField[] _written = [];

    public bool WantsMasks => wantsMasks;

    public bool RunsRawSql { get; set; }

    public bool IsEmpty => !RunsRawSql && _used.Length + _masked.Length + _guarded.Length + _written.Length == 0;

    /// <summary>Null where a library compiles a query by itself, so that nothing would enforce them.</summary>
    public static QueryDemands? OfCurrentCompilation => _current;

    public T GatherFrom<T>(Func<T> compile)
    {
        QueryDemands? outer = _current;
        _current = this;
        try
        {
            return compile();
        }
        finally
        {
            _current = outer;
        }
    }

    public void Add(IEnumerable<FieldRead> reads)
    {
        GuardedField[] Of(Func<FieldRead, bool> test) => Distinct(reads.Where(test).Select(read => read.Field));

        _used = Of(read => read.Treatment == Treatment.Refuse);
        _masked = Of(read => read.Treatment == Treatment.Mask);
        _maskedWithoutRow = Of(read => read is { Treatment: Treatment.Mask, Row: null });
        _guarded = Of(read => read.Treatment == Treatment.MaskGuarded);
    }

    public void AddUsed(IEnumerable<GuardedField> fields) => _used = Distinct(_used.Concat(fields));

    public void AddWritten(IEnumerable<GuardedField> fields) => _written = Distinct(fields);

    /// <summary>Throws if the current actor may not run the query, and else says whether they need its masks.</summary>
    public bool Enforce(DbContext context)
    {
        if (RunsRawSql)
        {
            RawSql.Admit(PolicyHost.Of(context), "SqlQuery");
        }

        ActorSnapshot current = Current.Capture();
        if (current.IsSystem)
        {
            return false;
        }

        IActor? actor = current.Actor;
        if (FirstHidden(_written, actor) is { } written)
        {
            throw Refusal(context, written, Access.Update, WriteRemedy);
        }

        if ((FirstHidden(_used, actor) ?? FirstHidden(_maskedWithoutRow, actor, unless: false)) is { } read)
        {
            throw Refusal(context, read, Access.Read, ReadRemedy);
        }

        return (FirstHidden(_masked, actor) ?? FirstHidden(_guarded, actor)) is not null;
    }

    /// <summary>Without Strict(), says what it would have stopped.</summary>
    public void Warn(DbContext context)
    {
        if (RunsRawSql)
        {
            RawSql.Admit(PolicyHost.Of(context), "SqlQuery");
        }

        ActorSnapshot current = Current.Capture();
        if (current.State is ActorState.System or ActorState.Nobody)
        {
            return;
        }

        if ((FirstHidden(_used, current.Actor) ?? FirstHidden(_masked, current.Actor)) is { } read)
        {
            PolicyHost.Of(context).Telemetry.WarnOnce(StrictCase.HiddenRead, read.Name);
        }

        if (FirstHidden(_written, current.Actor) is { } written)
        {
            PolicyHost.Of(context).Telemetry.WarnOnce(StrictCase.HiddenWrite, written.Name);
        }
    }

    private static GuardedField[] Distinct(IEnumerable<GuardedField> fields) =>
        [.. fields.DistinctBy(field => (field.Entity, field.Path))];

    private static GuardedField? FirstHidden(GuardedField[] fields, IActor? actor, bool unless = true)
    {
        foreach (GuardedField field in fields)
        {
            if (field.IsReadableBy(actor) is var readable && readable != true && readable != unless)
            {
                return field;
            }
        }

        return null;
    }

    private static AccessDeniedException Refusal(DbContext context, GuardedField field, Access access, string remedy)
    {
        IActor? actor = Current.Require(field.Entity.ClrType).Actor;
        return PolicyHost.Of(context).Telemetry.Refused(field.RefusalOf(access, actor, remedy));
    }
}
