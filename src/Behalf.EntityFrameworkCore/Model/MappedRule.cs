using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>A rule on one entity type, with what it reads there.</summary>
internal sealed class MappedRule(ProtectedType type, ObjectRule onObjects, int ordinal)
    : AppliedRule(onObjects.Declared)
{
    private RowCheck? _onValues;
    private bool? _callsFunctions;

    public ProtectedType Type => type;

    /// <summary>Its place among its type's rules.</summary>
    public int Ordinal => ordinal;

    /// <summary>The same rule, checked against objects.</summary>
    public ObjectRule OnObjects => onObjects;

    /// <summary>The lambda's parameter that stands for the row.</summary>
    public ParameterExpression Row => Declared.Test.Parameters[^1];

    /// <summary>For Follow, the relation that it names, if that is one.</summary>
    public FollowedParent? Parent { get; } =
        onObjects.Kind == RuleKind.Follow ? FollowedParent.Of(onObjects.Declared, type.Entity) : null;

    /// <summary>For MayNameHiddenRow, the foreign key that its field stands for, if that is just one.</summary>
    public IForeignKey? OpenedKey { get; } =
        onObjects.Kind == RuleKind.MayNameHiddenRow ? KeyAt(onObjects.Field!, type.Entity) : null;

    /// <summary>The row's own columns that the test names.</summary>
    public Column[] Columns => field ??= [.. type.Columns.Where(column => Reads(column.Path))];

    /// <summary>
    /// Every column of the row that the outcome rests on: those named, and the keys to the parents that it reads.
    /// </summary>
    public Column[] Inputs =>
        field ??= [.. Columns.Union(Routes.Parents.SelectMany(key => key.Properties).Select(type.ColumnOf))];

    public bool ReadsEmbeddedField => Array.Exists(type.Embedded, embedded => Reads(embedded.Path));

    public RuleRoutes Routes => field ??= new(type.Entity, Declared.Test, Parent);

    public RuleParts Parts => field ??= new(this);

    public NewRowTest OnNewRows => field ??= NewRowTest.Of(this, Condition);

    /// <summary>Whether it calls a function of the database, which need not give the same answer twice.</summary>
    public bool CallsFunctions => _callsFunctions ??= Declared.Test.Body.Nodes().Exists(node =>
        node is MethodCallExpression call
        && (call.Arguments.FirstOrDefault()?.Type == typeof(DbFunctions)
            || type.Entity.Model.FindDbFunction(call.Method) is not null));

    /// <summary>The longest paths from the row, such as <c>Address.City</c> but not <c>Address</c> within it.</summary>
    private string[] Paths => field ??= [.. FindPaths()];

    /// <summary>Whether the test reads this field of the row, a part of it, or a member that holds it.</summary>
    public bool Reads(string path) => Array.Exists(Paths, read => FieldPath.Overlap(read, path));

    /// <summary>The outcome where the actor alone decides it, or null if it depends on the row.</summary>
    public bool? HoldsOnAnyRow(IActor? actor) => onObjects.HoldsOnAnyRow(actor);

    /// <summary>The outcome on a row with these values, or null wherever the database might answer otherwise.</summary>
    public bool? HoldsOn(RowValues values, IActor? actor)
    {
        _onValues ??= new ValueCheck(type, Row).Compile(Condition);
        return _onValues(actor, values.InOrder);
    }

    /// <summary>The dotted path that an expression reads from the row, or null if it is anything else.</summary>
    public static string? PathOf(Expression node, ParameterExpression row) =>
        node is not UnaryExpression && FieldPath.Of(node) is { } path && node.Nodes().Contains(row) ? path : null;

    private static IForeignKey? KeyAt(string field, IEntityType entity)
    {
        if (entity.FindNavigation(field) is { IsOnDependent: true } navigation)
        {
            return navigation.ForeignKey;
        }

        IProperty? property = entity.FindProperty(field);
        return entity.GetForeignKeys().Where(key => key.Properties.Contains(property)).ToArray() is [var only]
            ? only
            : null;
    }

    private List<string> FindPaths()
    {
        List<string> paths = [];
        Declared.Test.Body.Rewrite(node =>
        {
            if (PathOf(node, Row) is not { } path)
            {
                return null;
            }

            paths.Add(path);
            return node;
        });
        return paths;
    }
}
