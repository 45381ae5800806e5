using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Checks;

/// <summary>Judges the creation of one object before it is saved, on the values that a save would store.</summary>
internal sealed class CreateCheck
{
    private readonly StoredRows _rows;
    private readonly EntityEntry _entry;
    private readonly IActor? _actor;
    private readonly ProtectedType _type;
    private readonly RowValues _values;
    private readonly ColumnSet _leftToDatabase;
    private readonly ColumnSet _defaulted;
    private readonly ColumnSet _notInObject;
    private readonly ColumnSet _keysToCome;
    private readonly UnsavedRow _unsaved;
    private readonly NamedRows _named;

    public CreateCheck(StoredRows rows, EntityEntry entry, IActor? actor)
    {
        _rows = rows;
        _entry = entry;
        _actor = actor;
        _type = rows.Source.Rules.ForReading(entry.Metadata);
        _values = RowValues.Empty(_type);
        _leftToDatabase = new(_type);
        _defaulted = new(_type);
        _notInObject = new(_type);
        _keysToCome = new(_type);
        _unsaved = new(_type, _values, _leftToDatabase);
        _named = new(rows);
        TakeOwnValues();
        TakeKeysOfParents();
        TakeStamps();
        TakeDefaults();
    }

    /// <summary>
    /// Whether the row's rules, the rules of the fields that it sets, and the rows that it names all allow it.
    /// </summary>
    public async Task<bool> SaveWouldAllowAsync()
    {
        if (IsOfAnotherType())
        {
            throw Undecided();
        }

        string[] fields = [.. SuppliedFields()];
        return await DecideAsync(fields).ConfigureAwait(false)
            && await NamesOnlyAllowedRowsAsync().ConfigureAwait(false)
            && LinkedCollections().All(MayCreateJoinRows);
    }

    public Task<bool> RulesAllowAsync() => DecideAsync(fields: []);

    private bool HoldsUnsavedRows(NavigationEntry related)
    {
        if (related.Metadata is not INavigation { IsOnDependent: true, ForeignKey: var key })
        {
            return NamedRows.ItemsOf(_entry.Entity, related.Metadata).Any();
        }

        return related.CurrentValue is { } parent
            ? _named.IsNew(parent)
            : _named.IsAdded(RowKey.NamedBy(key, part => _values[_type.ColumnOf(part)]));
    }

    /// <summary>
    /// EF Core makes the join rows only when the object is added, so only the actor can be judged here.
    /// </summary>
    private bool MayCreateJoinRows(ISkipNavigation collection)
    {
        if (_rows.Source.Rules.For(collection.JoinEntityType) is not { } join)
        {
            return true;
        }

        IEnumerable<IProperty> keys = collection.ForeignKey.Properties.Concat(collection.Inverse.ForeignKey.Properties);
        return Allows(join, keys.Select(part => part.Name), rule => rule.HoldsOnAnyRow(_actor)) ?? throw Undecided();
    }

    private static bool? Allows(ProtectedType type, IEnumerable<string> fields, Func<MappedRule, bool?> holds)
    {
        Verdict verdict = type.Rules.Judge(Access.Create, holds);
        foreach (string field in fields)
        {
            verdict = verdict.And(type.Rules.JudgeField(RuleKind.WritableIf, field, holds));
        }

        return verdict.Allowed;
    }

    private async Task<bool> DecideAsync(string[] fields)
    {
        var known = RuleOutcomes.From(_type, InMemory);
        if (Allows(_type, fields, known.Of) is { } allowed)
        {
            return allowed;
        }

        bool Bears(MappedRule rule) =>
            rule.Governs(Access.Create) || fields.Any(field => rule.Covers(RuleKind.WritableIf, field));

        MappedRule[] open = [.. _type.Rules.Where(rule => known.Of(rule) is null && Bears(rule) && CanAsk(rule))];
        RuleOutcomes? asked = open.Length == 0
            ? null
            : await _unsaved.AskAsync(_rows.Source, open).ConfigureAwait(false);
        return Allows(_type, fields, rule => known.Of(rule) ?? asked?.Of(rule)) ?? throw Undecided();
    }

    private InvalidOperationException Undecided() => new(
        $"Whether this {_type.Entity.ShortName()} may be created depends on related rows that are not stored yet, on a "
        + "value that the database will choose, or on another type or table. SaveChanges will judge it.");

    /// <summary>The object compares as C# does, so it decides only what the database cannot be asked.</summary>
    private bool? InMemory(MappedRule rule)
    {
        if (RestsOnValueToCome(rule))
        {
            return rule.HoldsOnAnyRow(_actor);
        }

        if (_unsaved.HoldsInMemory(rule, _actor) is { } sure)
        {
            return sure;
        }

        return CanAsk(rule) || rule.Columns.Any(_notInObject.Contains)
            ? null
            : rule.OnObjects.HoldsOn(_entry.Entity, _actor, creating: true);
    }

    private bool CanAsk(MappedRule rule) =>
        _unsaved.CanAsk(rule)
        && !RestsOnValueToCome(rule)
        && !_entry.Navigations.Any(related => rule.Reads(related.Metadata.Name) && HoldsUnsavedRows(related))
        && !(rule.Parent is { IsOnDependent: true, ForeignKey: var key } && NamesUnsavedRow(key));

    private bool NamesUnsavedRow(IForeignKey key) =>
        _entry.References.Any(parent => (parent.Metadata as INavigation)?.ForeignKey == key && HoldsUnsavedRows(parent))
        || _named.IsAdded(RowKey.NamedBy(key, part => _entry.Property(part).CurrentValue));

    /// <summary>Whether a rule lets this key name a row, which need then only exist.</summary>
    private async Task<bool> MayNameHiddenRowAsync(IForeignKey key, RowKey target)
    {
        bool? granted = false;
        foreach (MappedRule rule in _type.RulesThatOpen(key))
        {
            granted |= InMemory(rule)
                ?? (CanAsk(rule)
                    ? (await _unsaved.AskAsync(_rows.Source, [rule]).ConfigureAwait(false)).Of(rule)
                    : null);
        }

        return (granted ?? throw Undecided()) && await _named.ExistsAsync(key, target).ConfigureAwait(false);
    }

    private bool RestsOnValueToCome(MappedRule rule) =>
        rule.Columns.Any(column => _keysToCome.Contains(column) && !GeneratedKeys.BlankCanStandIn(rule, column))
        || _type.Embedded.Any(field => rule.Reads(field.Path) && field.GetsAnotherValueOnInsert(_entry.Entity));

    private IEnumerable<ISkipNavigation> LinkedCollections() =>
        _type.Entity.GetSkipNavigations().Where(links => NamedRows.ItemsOf(_entry.Entity, links).Any());

    private IEnumerable<string> SuppliedFields()
    {
        object row = _entry.Entity;
        IEnumerable<Column> columns = _type.Columns.Where(column => !_type.IsStamped(column) && IsSupplied(column));
        IEnumerable<EmbeddedField> embedded = _type.Embedded
            .Where(field => field.TextIn(row) != field.TextInBlank(_type.Blank) || field.IsSetByNavigation(row));
        IEnumerable<ISkipNavigation> linked = LinkedCollections();
        return
        [
            .. columns.Select(column => column.Path),
            .. embedded.PathsToJudge(_type),
            .. linked.Select(links => links.Name),
        ];
    }

    /// <summary>
    /// A save cannot tell a value that EF Core made up for it, such as a Guid, from one that the caller gave.
    /// </summary>
    private bool IsSupplied(Column column)
    {
        IProperty property = column.Property;
        if (property == _type.Entity.FindDiscriminatorProperty())
        {
            return false;
        }

        if (_keysToCome.Contains(column) && property.IsForeignKey())
        {
            return true;
        }

        bool isMadeUp = property.GetValueGeneratorFactory() is not null
            && property.ValueGenerated.HasFlag(ValueGenerated.OnAdd);
        return isMadeUp
            || _type.IsSuppliedOnCreate(column, _defaulted.Contains(column) ? property.Sentinel : _values[column]);
    }

    private async Task<bool> NamesOnlyAllowedRowsAsync()
    {
        SaveDuties duties = _rows.Source.Rules.DutiesOf(_type.Entity);
        foreach (IForeignKey key in duties.GuardedKeys.Where(IsFilledIn))
        {
            object? parent = key.DependentToPrincipal is { } navigation
                ? MappedPath.ValueIn(_entry.Entity, navigation)
                : null;
            RowKey target = await _unsaved.TargetOfAsync(_rows.Source, key).ConfigureAwait(false) ?? throw Undecided();
            if (!await _named.MayNameAsync(key, target, parent).ConfigureAwait(false)
                && !await MayNameHiddenRowAsync(key, target).ConfigureAwait(false))
            {
                return false;
            }
        }

        // A stamp exempts a key from being readable, but not the end of a link from its rules.
        foreach (IForeignKey side in duties.Sides.Intersect(duties.GuardedKeys))
        {
            RowKey target = await _unsaved.TargetOfAsync(_rows.Source, side).ConfigureAwait(false) ?? throw Undecided();
            bool hasFieldRule = side.GetReferencingSkipNavigations()
                .Any(collection => LinkRules.HasFieldRule(_rows.Source.Rules, collection));
            if (!await _named.MayJoinAsync(side, target).ConfigureAwait(false)
                && (hasFieldRule || !await MayNameHiddenRowAsync(side, target).ConfigureAwait(false)))
            {
                return false;
            }
        }

        return await _named.OwnedMembersMayNameAsync(_type.Entity, _entry.Entity).ConfigureAwait(false)
            && await _named.MayLinkAsync(_type.Entity, _entry.Entity).ConfigureAwait(false);
    }

    /// <summary>
    /// A key that is still blank, as on an empty form, says nothing against the row. Nor does a stamped one.
    /// </summary>
    private bool IsFilledIn(IForeignKey key)
    {
        Column[] given = [.. key.Properties.Select(_type.ColumnOf).Where(part => !_type.IsStamped(part))];
        return given.Length > 0
            && given.All(part => _notInObject.Contains(part) || !part.Same(_values[part], part.Property.Sentinel));
    }

    private bool IsOfAnotherType()
    {
        if (_type.Entity.FindDiscriminatorProperty() is not { } property)
        {
            return false;
        }

        Column column = _type.ColumnOf(property);
        return !column.Same(_values[column], property.Sentinel) && _type.IsSuppliedOnCreate(column, _values[column]);
    }

    private void TakeOwnValues()
    {
        foreach (Column column in _type.Columns)
        {
            IProperty property = column.Property;
            _values[column] = property.IsShadowProperty()
                ? _entry.Property(property).CurrentValue
                : column.ValueIn(_entry.Entity);
            if (property.IsPrimaryKey()
                && !_type.IsStamped(column)
                && GeneratedKeys.IsToCome(_entry.Property(property)))
            {
                _keysToCome.Add(column);
            }
        }
    }

    private void TakeKeysOfParents()
    {
        foreach (ReferenceEntry reference in _entry.References)
        {
            if (reference.Metadata is not INavigation { IsOnDependent: true, ForeignKey: var key }
                || reference.CurrentValue is not { } parent)
            {
                continue;
            }

            foreach ((IProperty near, IProperty far) in key.Properties.Zip(key.PrincipalKey.Properties))
            {
                Column column = _type.ColumnOf(near);
                PropertyEntry parentsKey = _entry.Context.Entry(parent).Property(far);
                _values[column] = parentsKey.CurrentValue;
                _notInObject.Add(column);
                if (!_type.IsStamped(column) && GeneratedKeys.IsToCome(parentsKey))
                {
                    _keysToCome.Add(column);
                }
            }
        }
    }

    private void TakeStamps()
    {
        foreach (StampedColumn stamp in _type.Stamps)
        {
            _values[stamp.Column] = stamp.ValueFor(_actor, PolicyHost.Of(_entry.Context).Clock.GetUtcNow());
        }
    }

    /// <summary>
    /// A save leaves out a generated column that holds its blank value, and one that it is told never to write.
    /// </summary>
    private void TakeDefaults()
    {
        foreach (Column column in _type.Columns.Where(column => !column.Property.IsPrimaryKey()))
        {
            IProperty property = column.Property;
            bool isGiven = _keysToCome.Contains(column) || (_actor is not null && _type.IsStamped(column));
            bool isGenerated = !isGiven
                && property.ValueGenerated.HasFlag(ValueGenerated.OnAdd)
                && column.Same(_values[column], property.Sentinel);
            if (!isGenerated && property.GetBeforeSaveBehavior() != PropertySaveBehavior.Ignore)
            {
                continue;
            }

            _defaulted.Add(column);
            _notInObject.Add(column);
            if (property.GetDefaultValueSql() is null && property.TryGetDefaultValue(out object? constant))
            {
                _values[column] = constant;
            }
            else
            {
                _leftToDatabase.Add(column);
            }
        }
    }
}
