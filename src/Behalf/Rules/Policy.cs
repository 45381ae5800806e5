using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.Rules;

namespace Behalf;

/// <summary>
/// Says once who may do what to a type and every type below it. Declare the rules in the constructor, in any order.
/// </summary>
/// <typeparam name="TActor">The app's actor type.</typeparam>
/// <typeparam name="TRow">The protected class or interface.</typeparam>
public abstract class Policy<TActor, TRow> : IPolicy<TActor>
    where TActor : class, IActor
    where TRow : class
{
    private readonly Declarations _declared = new(typeof(TRow));

    Declarations IPolicy<TActor>.Declared => _declared;

    /// <summary>
    /// Inside a test, stands for every stored row of a table, whatever that table's own policy says. A row that the
    /// same save adds or changes counts as it was before.
    /// </summary>
    [ReadsTable]
    protected static IEnumerable<TOther> Rows<TOther>()
        where TOther : class =>
        throw new InvalidOperationException(
            $"Rows<{typeof(TOther).Name}>() becomes SQL, and cannot be run. Write it inside a rule's own test.");

    /// <summary>A test that must hold for every access.</summary>
    protected Rule Require(
        Expression<Func<TActor, TRow, bool>> test,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0) =>
        _declared.Add(new(RuleKind.Require, null, null, test, file, line));

    /// <summary>Grants an access to signed-in actors where the test holds.</summary>
    protected Rule Allow(
        Access access,
        Expression<Func<TActor, TRow, bool>> test,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0) =>
        Declare(RuleKind.Allow, access, test, file, line);

    /// <summary>Grants an access to everyone, anonymous visitors too, where the test holds.</summary>
    protected Rule AllowAnyone(
        Access access,
        Expression<Func<TRow, bool>> test,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0) =>
        Declare(RuleKind.AllowAnyone, access, test, file, line);

    /// <summary>Refuses an access where the test holds, whatever allows it.</summary>
    protected Rule Deny(
        Access access,
        Expression<Func<TActor, TRow, bool>> test,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0) =>
        Declare(RuleKind.Deny, access, test, file, line);

    /// <summary>
    /// Grants signed-in actors an update that changes only these fields, where the test holds. The row does not become
    /// updatable for anything else.
    /// </summary>
    /// <param name="fields">One field, or several as <c>p => new { p.A, p.B }</c>.</param>
    /// <param name="test">Where the grant holds.</param>
    /// <param name="file">Filled in by the compiler.</param>
    /// <param name="line">Filled in by the compiler.</param>
    protected Rule AllowUpdateOf(
        Expression<Func<TRow, object?>> fields,
        Expression<Func<TActor, TRow, bool>> test,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0)
    {
        var rule = new Rule(RuleKind.AllowUpdateOf, access: null, field: null, test, file, line);
        rule.Fields.AddRange(FieldPath.AllOf(fields));
        return _declared.Add(rule);
    }

    /// <summary>
    /// A test that every update must pass. It is given the actor, the row as it is stored, and the row as it will be,
    /// and may read only their own values.
    /// </summary>
    protected Rule RequireOfChange(
        Expression<Func<TActor, TRow, TRow, bool>> test,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0) =>
        _declared.Add(new(RuleKind.RequireOfChange, access: null, field: null, test, file, line));

    /// <summary>
    /// Declares a soft delete: an update that makes the test true is judged, and recorded, as a delete.
    /// </summary>
    protected SoftDeleteRules<TRow> DeletedWhen(
        Expression<Func<TRow, bool>> test, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        new(_declared.Add(new(RuleKind.DeletedWhen, access: null, field: null, test, file, line)));

#pragma warning disable RS0026 // The optional parameters are for the compiler to fill in.

    /// <summary>
    /// Grants reading where the parent is readable, and creating, changing and deleting where the parent is updatable.
    /// </summary>
    protected void Follow<TParent>(
        Expression<Func<TRow, TParent?>> parent, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where TParent : class =>
        _declared.Follow(parent, Access.All, isPartOf: false, file, line);

    /// <summary>
    /// Follows the parent for these accesses only. A named access is granted where the parent allows the same.
    /// </summary>
    protected void Follow<TParent>(
        Expression<Func<TRow, TParent?>> parent,
        Access access,
        [CallerFilePath] string file = "",
        [CallerLineNumber] int line = 0)
        where TParent : class =>
        _declared.Follow(parent, access, isPartOf: false, file, line);

    /// <summary>Follows the row's one foreign key to this type, which needs no navigation.</summary>
    /// <param name="access">The accesses to follow for. By default they are read, create, update and delete.</param>
    /// <param name="file">Filled in by the compiler.</param>
    /// <param name="line">Filled in by the compiler.</param>
    protected void Follow<TParent>(
        Access? access = null, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where TParent : class =>
        _declared.Follow(RuleForms.ParentByKey<TRow, TParent>(), access ?? Access.All, isPartOf: false, file, line);

    /// <summary>
    /// Follows the parent. The row may also be created in the save that creates its parent, and the parent's history
    /// includes the row's.
    /// </summary>
    protected void PartOf<TParent>(
        Expression<Func<TRow, TParent?>> parent, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where TParent : class =>
        _declared.Follow(parent, Access.All, isPartOf: true, file, line);

    /// <summary>Makes the row a part of the row that its one foreign key to this type names.</summary>
    protected void PartOf<TParent>([CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where TParent : class =>
        _declared.Follow(RuleForms.ParentByKey<TRow, TParent>(), Access.All, isPartOf: true, file, line);

#pragma warning restore RS0026

    /// <summary>Begins the rules of one field.</summary>
    protected FieldRules<TActor, TRow> Field(Expression<Func<TRow, object?>> field) =>
        new(_declared, FieldPath.Of(field));

    /// <summary>Sets a field from the actor when a row is created. It never changes afterwards.</summary>
    protected void StampOnCreate<TValue>(Expression<Func<TRow, TValue>> field, Func<TActor, TValue> value) =>
        _declared.Stamps.Add(new(FieldPath.Of(field), false, me => value((TActor)me), value));

    /// <summary>
    /// Sets a <see cref="DateTimeOffset"/> or UTC <see cref="DateTime"/> field to the time when a row is created.
    /// </summary>
    protected void StampOnCreate<TValue>(Expression<Func<TRow, TValue>> field) =>
        _declared.Stamps.Add(new(FieldPath.Of(field), false, null));

    /// <summary>Sets a field from the actor when a row is created or changed.</summary>
    protected void StampOnSave<TValue>(Expression<Func<TRow, TValue>> field, Func<TActor, TValue> value) =>
        _declared.Stamps.Add(new(FieldPath.Of(field), true, me => value((TActor)me), value));

    /// <summary>
    /// Sets a <see cref="DateTimeOffset"/> or UTC <see cref="DateTime"/> field to the time when a row is created or
    /// changed.
    /// </summary>
    protected void StampOnSave<TValue>(Expression<Func<TRow, TValue>> field) =>
        _declared.Stamps.Add(new(FieldPath.Of(field), true, null));

    /// <summary>Records every change, in the transaction that makes it.</summary>
    protected HistoryRules<TRow> KeepHistory()
    {
        _declared.KeepsHistory = true;
        return new(_declared);
    }

    private Rule Declare(RuleKind kind, Access access, LambdaExpression test, string file, int line)
    {
        ArgumentNullException.ThrowIfNull(access);
        return _declared.Add(new(kind, access, field: null, test, file, line));
    }
}
