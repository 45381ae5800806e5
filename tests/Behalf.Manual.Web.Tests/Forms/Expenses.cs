using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Behalf.Manual.Web.Tests.Forms;

// begin-snippet: forms-model
public sealed class Expense
{
    public int Id { get; set; }
    public string Owner { get; set; } = "";

    [Required, StringLength(50)]
    public string Title { get; set; } = "";

    public bool Approved { get; set; }
    public string? Remark { get; set; }
}

public sealed class ExpensePolicy : Policy<Member, Expense>
{
    public ExpensePolicy()
    {
        Allow(Access.All, (me, expense) => expense.Owner == me.Key.User || me.IsEditor);
        StampOnCreate(expense => expense.Owner, me => me.Key.User);

        Field(expense => expense.Approved).WritableIf((me, expense) => me.IsEditor);
        Field(expense => expense.Remark).ReadableIf((me, expense) => me.IsEditor);
    }
}
// end-snippet

// begin-snippet: forms-controller
[Route("expenses")]
public sealed class ExpensesController(AppDb db) : ResourceController<Expense, int>(db), IDeclares<ExpensesController>
{
    public static void Declare(ControllerPlan<ExpensesController> plan) =>
        plan.Resource<Expense>().Permit(e => e.Title, e => e.Approved, e => e.Remark);
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    // begin-snippet: forms-sets
    public DbSet<Expense> Expenses => Set<Expense>();
    // end-snippet
}
